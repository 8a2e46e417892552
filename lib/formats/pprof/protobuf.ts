import { checkDepth, cutOff, damaged } from "../limits";

const VARINT = 0;
const FIXED_64 = 1;
const DELIMITED = 2;
const FIXED_32 = 5;
const LAST_PROFILE_FIELD = 15;
const SAMPLE_FIELD = 2;
const STRING_FIELD = 6;

/** A uint64, which may be an address or a hash. It is a `bigint` only beyond 2^53, so equal ids are equal keys. */
export type Id = number | bigint;

/**
 * Walks the fields of one protobuf message. pprof-format's decoder does not check lengths, so it takes a
 * cut-off file for a shorter profile, and it builds an object for every sample.
 */
export class Message {
  private wireType = VARINT;

  constructor(
    private readonly buffer: Buffer,
    private position = 0,
    private readonly end = buffer.length,
  ) {}

  /** The number of the next field, whose value must then be read or skipped; 0 at the end. */
  nextField(): number {
    if (this.position >= this.end) return 0;
    const tag = this.varint();
    if (tag < 8) throw damaged("a protobuf field has no number");
    this.wireType = tag % 8;
    return Math.floor(tag / 8);
  }

  /** An int64, exact up to 2^53. */
  number(): number {
    this.expect(VARINT);
    return this.varint();
  }

  id(): Id {
    this.expect(VARINT);
    return this.unsigned();
  }

  /** Appends to a repeated field, packed or not. */
  numbers(list: number[]): void {
    if (this.wireType === VARINT) return checkDepth(list.push(this.varint()));
    for (const packed = this.message(); packed.position < packed.end;) checkDepth(list.push(packed.varint()));
  }

  ids(list: Id[]): void {
    if (this.wireType === VARINT) return checkDepth(list.push(this.unsigned()));
    for (const packed = this.message(); packed.position < packed.end;)
      checkDepth(list.push(packed.unsigned()));
  }

  message(): Message {
    this.expect(DELIMITED);
    const start = this.advance(this.varint());
    return new Message(this.buffer, start, this.position);
  }

  text(): string {
    const { position, end } = this.message();
    return this.buffer.toString("utf8", position, end);
  }

  skip(): void {
    if (this.wireType === VARINT) this.varint();
    else if (this.wireType === FIXED_64) this.advance(8);
    else if (this.wireType === FIXED_32) this.advance(4);
    else this.message();
  }

  /** The numeric fields 1 to `count` of a message that has no others of interest; 0 where absent. */
  scalars(count: number): number[] {
    const values = Array.from({ length: count }, () => 0);
    for (let field = this.nextField(); field !== 0; field = this.nextField()) {
      if (field <= count) values[field - 1] = this.number();
      else this.skip();
    }
    return values;
  }

  /** The same for a message whose first field is an id. */
  idAndScalars(count: number): [Id, ...number[]] {
    const values: [Id, ...number[]] = [0, ...Array.from({ length: count }, () => 0)];
    for (let field = this.nextField(); field !== 0; field = this.nextField()) {
      if (field === 1) values[0] = this.id();
      else if (field <= count + 1) values[field - 1] = this.number();
      else this.skip();
    }
    return values;
  }

  private expect(wireType: number): void {
    if (this.wireType !== wireType) throw damaged("a protobuf field has the wrong type");
  }

  private advance(length: number): number {
    if (length < 0 || length > this.end - this.position) throw cutOff();
    this.position += length;
    return this.position - length;
  }

  private varint(): number {
    let value = 0;
    for (let read = 0, scale = 1; read < 10; read++, scale *= 128) {
      const byte = this.buffer[this.advance(1)];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return read === 9 ? Number(BigInt.asIntN(64, this.justRead(10))) : value;
    }
    throw damaged("a protobuf number is too long");
  }

  private unsigned(): Id {
    const start = this.position;
    const value = this.varint();
    return value >= 0 && value <= Number.MAX_SAFE_INTEGER ? value : this.justRead(this.position - start);
  }

  private justRead(bytes: number): bigint {
    let value = 0n;
    for (let back = 1; back <= bytes; back++)
      value = (value << 7n) | BigInt(this.buffer[this.position - back] & 0x7f);
    return BigInt.asUintN(64, value);
  }
}

/** Protobuf has no signature, so this asks whether the first fields could be a profile's. */
export function startsLikePprof(head: Buffer, isWhole: boolean): boolean {
  const message = new Message(head);
  let fields = 0;
  let field = 0;
  try {
    for (field = message.nextField(); field !== 0 && fields < 8; field = message.nextField(), fields++) {
      if (field > LAST_PROFILE_FIELD) return false;
      message.skip();
    }
  } catch {
    // The head may end within a field, and one deep stack or long name can fill all of it.
    if (!isWhole && (field === SAMPLE_FIELD || (field === STRING_FIELD && fields > 0))) return true;
  }
  return fields >= 3;
}
