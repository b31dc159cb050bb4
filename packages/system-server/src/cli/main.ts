#!/usr/bin/env node
import { Command } from 'commander';

const program = new Command('nodebinder').description("Android's service model for Node.js");

await program.parseAsync();
