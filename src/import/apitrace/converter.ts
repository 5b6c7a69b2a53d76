import type { FieldSchema } from '../../codegen/schema.js';
import { D3D11_MAP_READ } from '../../generated/enums.js';
import { schema } from '../../generated/schema.js';
import { InputError } from '../../io/errors.js';
import type { Fields } from '../../json/fields.js';
import { makeCall } from '../../json/from-json.js';
import { clipped, FieldError } from '../../json/json.js';
import { HRESULTS } from '../../json/results.js';
import { type Call, failed, type Method } from '../../trace/call.js';
import { IMPORT_LIMITS } from '../limits.js';
import { argumentAt, argumentsInput, isMethodCall, stringInput } from './arguments.js';
import { Mappings } from './mappings.js';
import { DIRECT3D_10, type Meaning, meaningOf } from './names.js';
import { IMMEDIATE_CONTEXT, ObjectTable, type TracedObject } from './objects.js';
import { type ApitraceCall, argumentOf, memberOf, numberOf, type Signature } from './values.js';

/** What only later calls reveal. One reading of a file gathers it for the next. Keys are apitrace's call numbers. */
export class Hindsight {
  readonly outlivedReleases = new Set<number>();
  /** The sizes that ResizeBuffers calls took from a window. */
  readonly windowSizes = new Map<number, { Width: number; Height: number }>();

  get size(): number {
    return this.outlivedReleases.size + this.windowSizes.size;
  }
}

const MARKERS = new Map<string, Method>([
  ['D3DPERF_BeginEvent', 'ID3DUserDefinedAnnotation.BeginEvent'],
  ['D3DPERF_EndEvent', 'ID3DUserDefinedAnnotation.EndEvent'],
  ['D3DPERF_SetMarker', 'ID3DUserDefinedAnnotation.SetMarker'],
]);
const CREATES = /^(D3D11)?Create|^OpenShared|^FinishCommandList$/;

/** Turns the calls of an apitrace file into ours. */
export class Converter {
  /** How often each function could not be mapped. */
  readonly unmapped = new Map<string, number>();
  /** Calls that were left out because they change nothing. */
  ignored = 0;
  /** ResizeBuffers calls whose size is not known. */
  readonly unsized: number[] = [];
  private readonly objects: ObjectTable;
  private readonly mappings = new Mappings();
  private readonly meanings = new Map<Signature, Meaning>();
  private readonly threads = new Map<number, number>();
  private thread = 0;
  private count = 0;
  private lastNote: string | null = null;
  /** The D3D11 device that was created last. */
  private device: TracedObject | null = null;
  private otherApi: string | null = null;

  constructor(
    private readonly hindsight: Hindsight,
    private readonly onCall: (call: Call) => void,
  ) {
    this.objects = new ObjectTable(hindsight.outlivedReleases, (id) => {
      this.mappings.forget(id);
      this.emit('Capture.Destroy', {}, id);
    });
  }

  convert(call: ApitraceCall): void {
    let meaning = this.meanings.get(call.signature);
    if (!meaning) this.meanings.set(call.signature, (meaning = meaningOf(call.signature.name)));
    if (meaning.otherApi && !this.device) {
      this.otherApi = meaning.otherApi;
      // Only Direct3D 10 is traced into the same file as 11.
      if (meaning.otherApi !== DIRECT3D_10) this.finish();
    }
    this.thread = call.thread;
    try {
      if (meaning.method) this.recorded(call, meaning, meaning.method);
      else this.unrecorded(call, meaning);
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      this.lose(call, true, error.message);
    }
  }

  /** Refuses a file that turned out not to be about D3D11. */
  finish(): void {
    if (this.device) return;
    const what = this.otherApi
      ? `is an apitrace file of ${this.otherApi}`
      : 'is an apitrace file that creates no Direct3D 11 device';
    throw new InputError(`This ${what}. Only those of Direct3D 11 can be imported.`);
  }

  private emit(method: Method, args: object, object: number = 0, result: number = 0): void {
    if (!this.threads.has(this.thread)) this.threads.set(this.thread, this.threads.size);
    const call = makeCall(method, args, { index: this.count, object, thread: this.threads.get(this.thread), result });
    this.count++;
    this.lastNote = null;
    this.onCall(call);
  }

  private lose({ signature, number }: ApitraceCall, affectsContents: boolean, reason?: string): void {
    const name = clipped(signature.name);
    this.unmapped.set(name, (this.unmapped.get(name) ?? 0) + 1);
    if (this.lastNote === name) return;
    const text = `${name} (apitrace call ${number}) could not be imported${reason ? `: ${reason}` : '.'}`;
    this.emit('Capture.Note', { text, affects_contents: affectsContents });
    this.lastNote = name;
  }

  private unrecorded(call: ApitraceCall, { name, harmless }: Meaning): void {
    if (name === 'memcpy') return this.memcpy(call);
    const marker = MARKERS.get(name);
    const context = this.device?.parts?.get(IMMEDIATE_CONTEXT);
    if (marker && context?.releasedAt === null) {
      const args = name === 'D3DPERF_EndEvent' ? {} : { Name: stringInput(argumentOf(call, 'wszName')) };
      return this.emit(marker, args, this.objects.idOf(context));
    }
    if (!harmless) return this.lose(call, !CREATES.test(name));
    this.ignored++;
    if (call.returned && isMethodCall(call)) this.follow(call, name, numberOf(call.values[0]));
  }

  /** Learns about objects from a call that is left out. */
  private follow(call: ApitraceCall, name: string, self: number): void {
    const { objects } = this;
    const output = call.values[call.signature.argumentNames.length - 1];
    if (name === 'Release') return objects.release(self, numberOf(call.result), call.number);
    const object = objects.use(self);
    if (name === 'QueryInterface' && numberOf(output) !== 0) objects.queryInterface(self, numberOf(output));
    if (name === 'GetDevice' && object.device && numberOf(output) !== 0) objects.alias(numberOf(output), object.device);
    const chain = object.chain ?? object;
    if (name.startsWith('GetDesc') && chain.unsizedAt !== undefined) {
      const desc = memberOf(output, 'BufferDesc') ?? output;
      const [Width, Height] = ['Width', 'Height'].map((side) => numberOf(memberOf(desc, side)));
      if (Width > 0 && Height > 0) this.hindsight.windowSizes.set(chain.unsizedAt, { Width, Height });
    }
  }

  private memcpy(call: ApitraceCall): void {
    const [address, bytes] = call.values;
    const upload = Buffer.isBuffer(bytes) ? this.mappings.uploadFor(numberOf(address), bytes) : null;
    if (upload) this.emit('Capture.Upload', upload.args, upload.context);
    else this.lose(call, true);
  }

  private recorded(call: ApitraceCall, { name }: Meaning, method: Method): void {
    const returnsResult = schema.methods[method].returns === 'HRESULT';
    const result = returnsResult ? numberOf(call.result) >>> 0 : 0;
    if (returnsResult && !call.returned) return this.lose(call, false, 'it never returned.');
    const idlePoll = name === 'GetData' && result === HRESULTS.S_FALSE;
    if (idlePoll || (name === 'SetPrivateData' && !Buffer.isBuffer(argumentAt(call, 3)))) return void this.ignored++;

    const { objects } = this;
    const self = isMethodCall(call) ? objects.use(numberOf(call.values[0])) : null;
    const seen = new Map<string, TracedObject>();
    const args = argumentsInput(method, call, (pointer, field) => {
      if (field.out && failed({ result })) return 0;
      const object = field.out ? this.output(pointer, field, call, name, self, seen) : objects.use(pointer);
      seen.set(field.name, object);
      return objects.idOf(object);
    });
    const id = self ? objects.idOf(self) : 0;
    if (method === 'ID3D11DeviceContext.Unmap')
      this.mappings.unmap(id, Number(args.pResource), Number(args.Subresource));
    if (self && name.startsWith('ResizeBuffers') && !failed({ result })) this.resize(self, args, call.number);
    this.emit(method, args, id, result);
    if (failed({ result })) return;
    if (name.startsWith('D3D11CreateDevice')) this.adoptDevice(seen);
    if (method === 'ID3D11DeviceContext.Map') this.map(call, id, args);
  }

  private output(
    pointer: number,
    field: FieldSchema,
    call: ApitraceCall,
    name: string,
    self: TracedObject | null,
    earlier: ReadonlyMap<string, TracedObject>,
  ): TracedObject {
    const { objects } = this;
    const device = self?.device ?? earlier.get('pDevice')?.device ?? null;
    if (CREATES.test(name)) return objects.create(pointer, device);
    const isBuffer = name === 'GetBuffer';
    if (self && (isBuffer || name.startsWith('GetImmediateContext'))) {
      const key = isBuffer ? numberOf(argumentAt(call, 1)) : IMMEDIATE_CONTEXT;
      const known = (self.parts ??= new Map<number, TracedObject>()).get(key);
      const part = known ? objects.alias(pointer, known) : objects.create(pointer, device);
      if (isBuffer) part.chain = self;
      self.parts.set(key, part);
      return part;
    }
    // DXGI makes adapters and outputs when they are asked for. Other getters give what is bound.
    const madeOnDemand = !field.object!.startsWith('ID3D11');
    return madeOnDemand ? (objects.held(pointer) ?? objects.create(pointer, null)) : objects.use(pointer);
  }

  private adoptDevice(outputs: ReadonlyMap<string, TracedObject>): void {
    const device = outputs.get('ppDevice');
    const context = outputs.get('ppImmediateContext');
    if (!device) return;
    this.device = device;
    for (const name of ['ppDevice', 'ppImmediateContext', 'ppSwapChain']) {
      const output = outputs.get(name);
      if (output) output.device = device;
    }
    device.parts = new Map(context ? [[IMMEDIATE_CONTEXT, context]] : []);
  }

  private resize(chain: TracedObject, args: Fields, number: number): void {
    chain.parts = undefined;
    chain.unsizedAt = args.Width && args.Height ? undefined : number;
    if (chain.unsizedAt === undefined) return;
    const size = this.hindsight.windowSizes.get(number);
    if (size) return void Object.assign(args, size);
    this.unsized.push(number);
    const text = `ResizeBuffers (apitrace call ${number}) took its size from a window. The size before it is assumed.`;
    this.emit('Capture.Note', { text });
  }

  private map(call: ApitraceCall, context: number, args: Fields): void {
    const [address, rowPitch, depthPitch] = ['pData', 'RowPitch', 'DepthPitch'].map((member) =>
      numberOf(memberOf(argumentAt(call, 5), member)),
    );
    if (address === 0 || args.MapType === D3D11_MAP_READ) return;
    if (this.mappings.count >= IMPORT_LIMITS.openMappings) {
      throw new InputError(
        `More than ${IMPORT_LIMITS.openMappings} subresources are mapped at apitrace call ${call.number}.`,
      );
    }
    const subresource = Number(args.Subresource);
    this.mappings.map({ context, resource: Number(args.pResource), subresource, address, rowPitch, depthPitch });
  }
}
