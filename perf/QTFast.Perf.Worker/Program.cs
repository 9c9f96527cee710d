using QTFast.Perf.Worker;

new Server().Serve(Console.In, Console.Out);
