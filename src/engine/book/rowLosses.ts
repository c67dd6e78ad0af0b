/** Some rows of a modelled book, and what each lost on a path. */
export class RowLosses {
  readonly rows: Int32Array;
  readonly losses: Float64Array;
  count = 0;

  constructor(size: number) {
    [this.rows, this.losses] = [new Int32Array(size), new Float64Array(size)];
  }

  add(row: number, loss: number): void {
    this.rows[this.count] = row;
    this.losses[this.count++] = loss;
  }
}
