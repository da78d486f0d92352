% A steel ball on a steel flat under three loads. Run it from this folder, in MATLAB or Octave.

inputs = struct();
inputs.body_a = struct('radius', '10 mm', 'material', 'steel');
inputs.body_b = struct('material', 'steel');

for newtons = [10 20 40]
    inputs.load = newtons;
    results = tribohub_solve('point-contact', inputs);
    fprintf('%g N: %.2f MPa\n', newtons, results.max_pressure / 1e6);
end
