/** A run of header bits that belongs to one component of one endpoint. */
export interface Field {
  /** endpoint * 3 + component */
  readonly slot: number;
  readonly lowBit: number;
  readonly bits: number;
}

export interface Mode {
  readonly subsets: number;
  readonly endpointBits: number;
  /** The stored width of R, G and B in the later endpoints. If narrower than the first, they are deltas from it. */
  readonly laterBits: readonly number[];
  readonly fields: readonly Field[];
}

/** In a layout, "gy3:0" is bits 0 to 3 of green in the third endpoint (w, x, y, z). "rw10:15" is stored reversed. */
function parseField(text: string): Field[] {
  const slot = 'wxyz'.indexOf(text[1]) * 3 + 'rgb'.indexOf(text[0]);
  const [last, first = last] = text.slice(2).split(':').map(Number);
  if (last >= first) return [{ slot, lowBit: first, bits: last - first + 1 }];
  return Array.from({ length: first - last + 1 }, (_, i) => ({ slot, lowBit: first - i, bits: 1 }));
}

function mode(layout: string): Mode {
  const fields = layout.split(' ').flatMap(parseField);
  const width = (slot: number): number =>
    fields.reduce((sum, field) => sum + (field.slot === slot ? field.bits : 0), 0);
  return { subsets: width(6) ? 2 : 1, endpointBits: width(0), laterBits: [3, 4, 5].map(width), fields };
}

/** By their first two or five bits. */
// prettier-ignore
export const MODES: Readonly<Record<number, Mode | undefined>> = {
  0b00: mode('gy4 by4 bz4 rw9:0 gw9:0 bw9:0 rx4:0 gz4 gy3:0 gx4:0 bz0 gz3:0 bx4:0 bz1 by3:0 ry4:0 bz2 rz4:0 bz3'),
  0b01: mode('gy5 gz5:4 rw6:0 bz1:0 by4 gw6:0 by5 bz2 gy4 bw6:0 bz3 bz4:5 rx5:0 gy3:0 gx5:0 gz3:0 bx5:0 by3:0 ry5:0 rz5:0'),
  0b00010: mode('rw9:0 gw9:0 bw9:0 rx4:0 rw10 gy3:0 gx3:0 gw10 bz0 gz3:0 bx3:0 bw10 bz1 by3:0 ry4:0 bz2 rz4:0 bz3'),
  0b00110: mode('rw9:0 gw9:0 bw9:0 rx3:0 rw10 gz4 gy3:0 gx4:0 gw10 gz3:0 bx3:0 bw10 bz1 by3:0 ry3:0 bz0 bz2 rz3:0 gy4 bz3'),
  0b01010: mode('rw9:0 gw9:0 bw9:0 rx3:0 rw10 by4 gy3:0 gx3:0 gw10 bz0 gz3:0 bx4:0 bw10 by3:0 ry3:0 bz2:1 rz3:0 bz3:4'),
  0b01110: mode('rw8:0 by4 gw8:0 gy4 bw8:0 bz4 rx4:0 gz4 gy3:0 gx4:0 bz0 gz3:0 bx4:0 bz1 by3:0 ry4:0 bz2 rz4:0 bz3'),
  0b10010: mode('rw7:0 gz4 by4 gw7:0 bz2 gy4 bw7:0 bz4:3 rx5:0 gy3:0 gx4:0 bz0 gz3:0 bx4:0 bz1 by3:0 ry5:0 rz5:0'),
  0b10110: mode('rw7:0 bz0 by4 gw7:0 gy4:5 bw7:0 gz5 bz4 rx4:0 gz4 gy3:0 gx5:0 gz3:0 bx4:0 bz1 by3:0 ry4:0 bz2 rz4:0 bz3'),
  0b11010: mode('rw7:0 bz1 by4 gw7:0 by5 gy4 bw7:0 bz4:5 rx4:0 gz4 gy3:0 gx4:0 bz0 gz3:0 bx5:0 by3:0 ry4:0 bz2 rz4:0 bz3'),
  0b11110: mode('rw5:0 gz4 bz1:0 by4 gw5:0 gy5 by5 bz2 gy4 bw5:0 gz5 bz3 bz4:5 rx5:0 gy3:0 gx5:0 gz3:0 bx5:0 by3:0 ry5:0 rz5:0'),
  0b00011: mode('rw9:0 gw9:0 bw9:0 rx9:0 gx9:0 bx9:0'),
  0b00111: mode('rw9:0 gw9:0 bw9:0 rx8:0 rw10 gx8:0 gw10 bx8:0 bw10'),
  0b01011: mode('rw9:0 gw9:0 bw9:0 rx7:0 rw10:11 gx7:0 gw10:11 bx7:0 bw10:11'),
  0b01111: mode('rw9:0 gw9:0 bw9:0 rx3:0 rw10:15 gx3:0 gw10:15 bx3:0 bw10:15'),
};
