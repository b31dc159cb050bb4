import { IRpc, intentFor } from '../support/system.js';

/** Each service has a process of its own, and keeps the last end that it was sent. */
export const app = {
  package: 'com.test.pipes',
  services: ['A', 'B', 'C'].map((name) => ({ name: `.${name}`, exported: true, process: `:${name}` })),
  source: `
    import { randomBytes } from 'node:crypto';
    import { existsSync, readFileSync } from 'node:fs';
    import { text } from 'node:stream/consumers';
    import { pipeline } from 'node:stream/promises';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { crc32 } from 'node:zlib';

    const made = { bytes: 0, crc: 0 };

    function* numberedBlocks(total) {
      const noise = randomBytes(64 * 1024);
      while (made.bytes < total) {
        const block = Buffer.from(noise);
        block.writeDoubleLE(made.bytes);
        made.bytes += block.length;
        made.crc = crc32(block, made.crc);
        yield block;
      }
    }

    class Peer extends Service {
      async onStartCommand(intent) {
        await pipeline(['started'], intent.getParcelableExtra('out').createWriteStream());
        this.stopSelf();
      }

      onBind() {
        let kept, stream;
        const self = expose({
          keep(end) { kept = end; },
          passTo: (binder) => rpc(binder).keep(kept),
          self: () => self,
          createPipe: () => ParcelFileDescriptor.createPipe(),
          open: (path, mode) => ParcelFileDescriptor.open(path, mode),
          messenger: () => new Messenger(new Handler(async (message) => {
            await pipeline(message.obj.createReadStream(), message.getData().getParcelable('out').createWriteStream());
          })),

          async shoutThrough(stubsUrl, binder, words) {
            const shouter = (await import(stubsUrl)).IShouter.Stub.asInterface(binder);
            return text((await shouter.shout(ParcelFileDescriptor.from(words))).createReadStream());
          },

          write(chunk) {
            stream ??= kept.createWriteStream().on('error', () => {});
            return new Promise((resolve) => stream.write(chunk, () => resolve()));
          },
          async writeAndExit(bytes) {
            await pipeline([Buffer.alloc(bytes)], kept.createWriteStream());
            process.kill(process.pid, 'SIGKILL');
          },
          async readOnce() {
            stream ??= kept.createReadStream()[Symbol.asyncIterator]();
            return String((await stream.next()).value);
          },
          readAll: () => text(kept.createReadStream()),

          generate: (total) => ParcelFileDescriptor.from(numberedBlocks(total)),
          made: () => made,
          async readSlowly(writer) {
            const read = { bytes: 0, crc: 0 };
            let furthestBehind = 0;
            let nextPause = 0;
            for await (const chunk of kept.createReadStream()) {
              if (read.bytes >= nextPause) {
                await sleep(50);
                furthestBehind = Math.max(furthestBehind, (await rpc(writer).made()).bytes - read.bytes);
                nextPause += 32 * 1024 * 1024;
              }
              read.bytes += chunk.length;
              read.crc = crc32(chunk, read.crc);
            }
            return { read, furthestBehind };
          },
          peakResidentBytes() {
            // On Linux, maxRSS starts at what the parent had.
            const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
            return 1024 * (/VmHWM:\\s*(\\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
          },
        });
        return self;
      }
    }
    export class A extends Peer {}
    export class B extends Peer {}
    export class C extends Peer {}`,
};

/** Clients of the named services. `kill()` on one ends its process. */
export function bindPeers(system, context, ...names) {
  return Promise.all(
    names.map(async (name) => {
      const { service } = await context.bind(intentFor(app.package, name), IRpc);
      return { service, binder: await service.self(), kill: () => system.kill(`${app.package}:${name}`) };
    }),
  );
}
