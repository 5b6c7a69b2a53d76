import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { D3D12Recorder } from '../../src/record/d3d12.js';
import { inputFile } from '../import/support.js';
import { clearcut, sampleTrace, scratchFolder } from '../support/cli.js';

const recorder = new D3D12Recorder();
const { swapChain } = recorder.swapChain({ Width: 1, Height: 1, BufferCount: 1 });
swapChain.Present({ Flags: 'TEST' });
recorder.queue.named('\u001b[2Jmain\n');
swapChain.Present();
recorder.thread = 2;
recorder.queue.Signal({ Value: 5 });
const trace = recorder.write(join(scratchFolder(), 't.cctrace'));

test('calls stand under their frames, with names that a terminal cannot obey', (t) => {
  t.deepEqual(clearcut(['dump', trace, '--calls', '5,7-']).stdout.split('\n'), [
    'frame 0',
    '     5  #4.Present(SyncInterval=0, Flags=TEST, BackBufferIndex=null) = S_OK',
    '     7  #4.Present(SyncInterval=0, Flags=0, BackBufferIndex=null) = S_OK',
    '',
    'frame 1',
    '     8  [thread 2] #2"\\u001b[2Jmain\\n".Signal(pFence=null, Value=5) = S_OK',
    '',
  ]);
});

test('--json gives one document', (t) => {
  const signal = {
    call: 8,
    frame: 1,
    thread: 2,
    object: 2,
    method: 'ID3D12CommandQueue.Signal',
    args: { pFence: 0, Value: 5 },
    result: 'S_OK',
  };
  t.deepEqual(clearcut(['dump', trace, '--calls', '8', '--json']).json, { truncated: false, calls: [signal] });
});

test('a set with no call in it, or a malformed one, is an error', (t) => {
  t.like(clearcut(['dump', trace, '--calls', '9-']), {
    status: 2,
    stderr: 'Error: The trace has 9 calls, numbered from 0, and none is in the set.\n',
  });
  t.regex(clearcut(['dump', trace, '--calls', 'x', '--json']).json.error.message, /no number or range/);
});

test('damage ends the document with an error, and a cut is reported', (t) => {
  const bytes = readFileSync(sampleTrace('mirror'));
  const cut = clearcut(['dump', inputFile(bytes.subarray(0, -3)), '--json']);
  t.like(cut, { status: 0, json: { truncated: true } });
  t.regex(cut.stderr, /truncated/);
  bytes[bytes.length - 40] ^= 1;
  const { status, json } = clearcut(['dump', inputFile(bytes), '--json']);
  t.is(status, 2);
  t.regex(json.error.message, /damaged/);
});
