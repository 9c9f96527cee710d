"""Writes the numpy-*.npz files. Run it in this folder."""
import zipfile

import numpy as np

parts = dict(column=[3, 1], row=[3, 0, 2], u=[[1, 2], [3, 4], [5, 6]], v=[[7, 8], [9, 10]], limit=1)


def typed(types, order="C"):
    return {key: np.array(x, dtype, order=order) for (key, x), dtype in zip(parts.items(), types.split())}


np.savez("numpy-plain.npz", **parts)
np.savez_compressed("numpy-compressed.npz", **typed("f8 f4 f2 f8 ?", "F"))
np.savez("numpy-integers.npz", **typed("i1 i2 i4 u8 u1"))
np.savez("numpy-big-endian.npz", **typed(">u2 >u4 >f8 >c8 >i8", "F"))
np.savez("numpy-complex.npz", column=np.complex64(2 + 1j), row=[2 + 1j, 3 - 1j], correction=[[1, 2], [3, 4]])
blocks = np.arange(1.0, 13).reshape(3, 2, 2)
np.savez("numpy-blocks.npz", column=blocks[:2], row=blocks[::2])
np.savez("numpy-blocks-fortran.npz", column=np.asfortranarray(blocks[:2]), row=np.asfortranarray(blocks[::2]))
np.savez("numpy-pickled.npz", limit=None)
np.savez("numpy-positional.npz", [1, 2])
with zipfile.ZipFile("numpy-versions.npz", "w") as archive:
    for k, (key, x) in enumerate(parts.items()):
        with archive.open(key + ".npy", "w", force_zip64=True) as entry:
            np.lib.format.write_array(entry, np.array(x), version=(1 + k % 3, 0))
