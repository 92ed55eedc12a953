/** One fault in a caller's input. `path` reads like `operations[2].data.Status`. */
export interface FieldError {
  path: string;
  message: string;
  /** For a fault inside a condition: its offset in the text, from 0. */
  position?: number;
}
