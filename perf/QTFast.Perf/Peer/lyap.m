% Solves A X + X B + C = 0. The toolbox calls MATLAB's function of this name, which Octave has only in a package, for real data.
function X = lyap(A, B, C)
  X = -sylvester(A, B, C);
end
