#!/usr/bin/env node
import { Command } from 'commander';
import { aidlCommand } from './aidl.ts';
import { manifestCommand } from './manifest.ts';
import { serveCommand } from './serve.ts';

const program = new Command('nodebinder').description("Android's service model for Node.js");
program.addCommand(serveCommand());
program.addCommand(aidlCommand());
program.addCommand(manifestCommand());

await program.parseAsync();
