// One peer's serving process.
const [module, path] = process.argv.slice(2);
const contender = await import(`./contenders/${module}.js`);

process.on('disconnect', () => process.exit());
await contender.serve(path);
process.send('ready');
