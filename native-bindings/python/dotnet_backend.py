"""The build back end (PEP 517). It publishes the C library with the .NET SDK, and packs that with the Python sources.

The C# sources lie outside this folder, where the usual back ends do not look when they make a source distribution.
"""
import base64
import hashlib
import io
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PROJECT = tomllib.loads((HERE / "pyproject.toml").read_text("utf-8"))["project"]
VERSION = re.findall(r"<Version>(.*)</Version>", (ROOT / "Directory.Build.props").read_text("utf-8"))[0]
NAME = f"qtfast-{VERSION}"
SOURCES = ["*.props", "*.targets", ".editorconfig", "global.json", "LICENSE", "README.md",
           "src/QTFast/**/*", "src/QTFast.Kernels/**/*", "native-bindings/**/*"]


def build_wheel(wheel_directory: str, config_settings: Mapping[str, str] | None = None,
                metadata_directory: str | None = None) -> str:
    """On x86-64, the setting `levels` lists the builds to include. It is "2,3,4" by default."""
    package = HERE / "src"
    files = {path.relative_to(package).as_posix(): path.read_bytes()
             for pattern in ("qtfast/*.py", "qtfast/py.typed") for path in sorted(package.glob(pattern))}
    files.update(_libraries((config_settings or {}).get("levels", "2,3,4").split(",")))
    files["qtfast/qtfast.h"] = (ROOT / "native-bindings/QTFast.CApi/qtfast.h").read_bytes()

    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"{NAME}.dist-info"
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: qtfast\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    record = "".join(f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel = Path(wheel_directory, f"{NAME}-{tag}.whl")
    with zipfile.ZipFile(wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel.name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Mapping[str, str] | None = None) -> str:
    info = Path(metadata_directory, f"{NAME}.dist-info")
    info.mkdir()
    (info / "METADATA").write_bytes(_metadata())
    return info.name


def build_sdist(sdist_directory: str, config_settings: Mapping[str, str] | None = None) -> str:
    """The sources in their places, under a pyproject.toml that points to this folder."""
    project = (HERE / "pyproject.toml").read_text("utf-8").replace('["."]', f'["{HERE.relative_to(ROOT).as_posix()}"]')
    files = {"PKG-INFO": _metadata(), "pyproject.toml": project.encode()}
    for path in sorted(path for pattern in SOURCES for path in ROOT.glob(pattern) if path.is_file()):
        if not {"bin", "obj", "dist", "__pycache__"} & set(path.relative_to(ROOT).parts):
            files[path.relative_to(ROOT).as_posix()] = path.read_bytes()
    sdist = Path(sdist_directory, f"{NAME}.tar.gz")
    with tarfile.open(sdist, "w:gz") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"{NAME}/{name}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return sdist.name


def _libraries(levels: list[str]) -> Iterator[tuple[str, bytes]]:
    if sys.platform != "linux":
        raise RuntimeError("The qtfast package is for Linux only.")
    if not shutil.which("dotnet") or not (shutil.which("clang") or shutil.which("gcc")):
        raise RuntimeError("Building qtfast needs the .NET 10 SDK, and clang or gcc. A finished wheel needs neither.")
    builds = {f"x86-64-v{level}": [f"-p:X86Level={level}"] for level in levels} if platform.machine() == "x86_64" else {"any": []}
    for build, options in builds.items():
        with tempfile.TemporaryDirectory() as output:
            subprocess.run(["dotnet", "publish", ROOT / "native-bindings/QTFast.CApi", "--use-current-runtime", "-o", output,
                            "--disable-build-servers", "-p:RunAnalyzers=false", *options], check=True)
            yield f"qtfast/lib/{build}/libqtfast.so", Path(output, "libqtfast.so").read_bytes()


def _metadata() -> bytes:
    fields = [("Metadata-Version", "2.1"), ("Name", PROJECT["name"]), ("Version", VERSION), ("Summary", PROJECT["description"]),
              ("License", PROJECT["license"]), ("Requires-Python", PROJECT["requires-python"]),
              *(("Requires-Dist", requirement) for requirement in PROJECT["dependencies"])]
    return "".join(f"{key}: {value}\n" for key, value in fields).encode()


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
