% Writes the octave-*.json files. Run it in this folder: octave-cli octave.m
cases = {
  "scalar",  struct("column", 2.5, "row", 2.5, "u", 3, "v", 0.5, "limit", 0.25);
  "columns", struct("column", [2.5; -1], "row", [2.5, -1, 0.1], "u", [1; 0.5; 0.25], "v", [2; 4], "limit", []);
  "row",     struct("column", [], "row", [], "u", [1, 2], "v", [3, 4; 5, 6; 7, 8]);
  "empty",   struct("column", [2.5, -1], "row", 2.5, "u", zeros(0, 2), "v", zeros(3, 0));
  "complex", struct("column", struct("re", 2, "im", 1), "row", struct("re", [2, 3], "im", [1, -1]), "correction", [1, 2; 3, 4]);
  "nested",  struct("u", {num2cell(num2cell([1; 2]))}, "v", [3; 4]);
  "one-row", struct("u", {{[1, 2]}}, "v", [3, 4]);
  "two-columns", struct("u", [1; 2], "v", [3; 4])};
for k = 1:rows(cases)
  file = fopen(["octave-", cases{k, 1}, ".json"], "w");
  fprintf(file, "%s\n", jsonencode(cases{k, 2}));
  fclose(file);
end
