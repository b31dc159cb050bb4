import { NO_ADDRESS } from '../../src/wire/frame.ts';
import { FrameWriter } from '../../src/wire/frame-writer.ts';

/** The bytes of one frame, with its blobs in front. `body` is msgpack, or anything else. */
export function frameBytes(frame) {
  const writer = new FrameWriter();
  writeFrame(writer, frame);
  return Buffer.concat(writer.take());
}

export function writeFrame(writer, { kind, id = 0, address = NO_ADDRESS, code = 0, token = 0, ...rest }) {
  const { body = [], references = [], blobs = [] } = rest;
  for (const blob of blobs) writer.blob(blob);
  const packed = Object.assign(Uint8Array.from(body), { start: 0, end: body.length });
  writer.frame(kind, id, address, code, token, packed, references);
}

/** What a reader's reused frame holds, in the form that `frameBytes` takes. */
export function copyFrame({ kind, id, node, secret, code, token, references, blobs, bytes, bodyStart, bodyEnd }) {
  const body = bytes.slice(bodyStart, bodyEnd);
  return { kind, id, address: { node, secret }, code, token, body, references: [...references], blobs: [...blobs] };
}

/** Gives `bytes` to `reader` as one read would, or as several if it offers less room. */
export function feed(reader, bytes) {
  for (let at = 0; at < bytes.length; ) {
    const buffer = reader.nextBuffer();
    const count = Math.min(buffer.length, bytes.length - at);
    buffer.set(bytes.subarray(at, at + count));
    reader.commit(count, buffer);
    at += count;
  }
}
