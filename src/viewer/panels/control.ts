import type { Style } from '../style.js';

/** Part of the style panel. It is made once for a layer, so that it keeps the focus as the style changes. */
export interface Control {
  readonly element: HTMLElement;
  show(style: Style): void;
}
