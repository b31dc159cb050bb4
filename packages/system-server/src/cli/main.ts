#!/usr/bin/env node
import { Command } from 'commander';
import { manifestCommand } from './manifest.ts';

const program = new Command('nodebinder').description("Android's service model for Node.js");
program.addCommand(manifestCommand());

await program.parseAsync();
