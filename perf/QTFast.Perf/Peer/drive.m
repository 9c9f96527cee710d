% Times one operation of cqt-toolbox on the matrices in the file "inputs", and writes the least time and the result to "answer".
% Exchange.cs describes both files.
%   octave-cli drive.m TOOLBOX OPERATION METHOD INVERSION SECONDS
1;

function array = take(file)
  shape = fread(file, [1, 2], 'double');
  parts = reshape(fread(file, 2 * prod(shape), 'double'), 2, []);
  array = reshape(parts(1, :) + 1i * parts(2, :), shape);
end

function put(file, array)
  fwrite(file, [size(array), reshape([real(array(:)), imag(array(:))].', 1, [])], 'double');
end

function matrices = read_inputs()
  file = fopen('inputs', 'r', 'ieee-le');
  matrices = {};
  while ftell(file) < stat('inputs').size
    parts = arrayfun(@(k) take(file), 1:5, 'UniformOutput', false);
    matrices{end + 1} = cqt(parts{1}.', parts{2}.', parts{3}, parts{4});
  end
  fclose(file);
end

function write_answer(seconds, X)
  [column, row] = symbol(X);
  [U, V] = correction(X);
  if isempty(column), column = [row(1:min(1, end)), 0]; end
  if isempty(row), row = column(1); end
  file = fopen('answer', 'w', 'ieee-le');
  cellfun(@(array) put(file, array), {seconds, column(:), row(:), U, V, limit(X)(:)});
  fclose(file);
end

% The least solution of A + B G + C G^2 = 0 when G has a limit row, on which the toolbox's own solvers do not converge.
% G 1 = 1, so G - 1 e1' solves an equation without the root 1; cyclic reduction in the toolbox's arithmetic solves that.
function G = shifted(A, B, C)
  ones_e1 = extend(cqt(0, 0), 1);
  constant = A - A * ones_e1;
  B = B + C * ones_e1;
  [A, boundary] = deal(constant, B);
  for halving = 1:20
    inverse = inv(B);
    [falls, rises] = deal(inverse * A, inverse * C);
    returns = C * falls;
    [A, B, C, boundary] = deal(-A * falls, B - returns - A * rises, -C * rises, boundary - returns);
    if norm(A, inf) * norm(C, inf) < 1e-13, break; end
  end
  G = ones_e1 - inv(boundary) * constant;
end

[toolbox, operation, method, inversion, repeating] = argv(){:};
crash_dumps_octave_core(false);
warning('off', 'all');
addpath(toolbox, fileparts(mfilename('fullpath')));
cqtoption('inversion', inversion);

calls = struct('Sylvester', 'cqtlyap', 'Stein', 'cqtstein', 'Quadratic', method, ...
               'Multiply', 'mtimes', 'Inverse', 'inv', 'Exp', 'expm', 'Sqrt', 'sqrtm');
operands = read_inputs();
if strcmp(operation, 'Stein'), operands(end + (1:2)) = {'method', method}; end

least = inf;
began = tic;
for run = 1:7
  lap = tic;
  X = feval(calls.(operation), operands{:});
  least = min(least, toc(lap));
  if toc(began) > str2double(repeating), break; end
end
write_answer(least, X);
