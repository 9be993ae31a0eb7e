import { copyPixel, fitsFloat32, loadLanes, storeLanes, storeSample } from './parts/samples';
export { heapBase } from './parts/heap';

/** One output row from two input rows. `mask` is 0 when every input pixel is valid. */
function halveRow<T>(nearest: bool, top: usize, down: usize, mask: usize, maskDown: usize, width: i32, bands: i32, out: usize, outMask: usize): void {
  const pixel = <usize>bands * sizeof<T>();
  for (let x = 0; x < width; x += 2, top += 2 * pixel, out += pixel, outMask++) {
    // An odd last row or column stands in for its missing neighbour.
    const step = <usize>(x + 1 < width);
    const right = step * pixel;
    let a = 255, b = 255, c = 255, d = 255;
    if (mask) {
      a = load<u8>(mask + x);
      b = load<u8>(mask + x + step);
      c = load<u8>(mask + x + maskDown);
      d = load<u8>(mask + x + maskDown + step);
    }
    const total = a + b + c + d;
    if (nearest || total == 0) {
      copyPixel<T>(out, top + (a || total == 0 ? 0 : b ? right : c ? down : down + right), bands);
      store<u8>(outMask, a ? a : b ? b : c ? c : d);
    } else if (total == 1020 && fitsFloat32<T>()) {
      const quarter = f32x4.splat(0.25);
      for (let band = 0; band < bands; band += 4) {
        const at = top + band * sizeof<T>();
        const upper = f32x4.add(f32x4.mul(loadLanes<T>(at), quarter), f32x4.mul(loadLanes<T>(at + right), quarter));
        const lower = f32x4.add(f32x4.mul(loadLanes<T>(at + down), quarter), f32x4.mul(loadLanes<T>(at + down + right), quarter));
        storeLanes<T>(out + band * sizeof<T>(), f32x4.add(upper, lower), bands - band);
      }
      store<u8>(outMask, 255);
    } else {
      for (let band = 0; band < bands; band++) {
        const at = top + band * sizeof<T>();
        let sum = 0.0;
        if (a) sum += <f64>load<T>(at) * a;
        if (b) sum += <f64>load<T>(at + right) * b;
        if (c) sum += <f64>load<T>(at + down) * c;
        if (d) sum += <f64>load<T>(at + down + right) * d;
        storeSample<T>(out + band * sizeof<T>(), sum / total);
      }
      store<u8>(outMask, total / (<i32>(a > 0) + <i32>(b > 0) + <i32>(c > 0) + <i32>(d > 0)));
    }
  }
}

function halveRows<T>(nearest: bool, samples: usize, mask: usize, width: i32, height: i32, bands: i32, out: usize, outMask: usize): void {
  const row = <usize>width * bands * sizeof<T>();
  const outWidth = (width + 1) >> 1;
  for (let y = 0; y < height; y += 2, out += outWidth * bands * sizeof<T>(), outMask += outWidth) {
    const step = <usize>(y + 1 < height);
    halveRow<T>(nearest, samples + row * y, step * row, mask ? mask + y * width : 0, step * width, width, bands, out, outMask);
  }
}

export function halve(type: i32, nearest: bool, samples: usize, mask: usize, width: i32, height: i32, bands: i32, out: usize, outMask: usize): void {
  switch (type) {
    case 0: return halveRows<u8>(nearest, samples, mask, width, height, bands, out, outMask);
    case 1: return halveRows<i8>(nearest, samples, mask, width, height, bands, out, outMask);
    case 2: return halveRows<u16>(nearest, samples, mask, width, height, bands, out, outMask);
    case 3: return halveRows<i16>(nearest, samples, mask, width, height, bands, out, outMask);
    case 4: return halveRows<u32>(nearest, samples, mask, width, height, bands, out, outMask);
    case 5: return halveRows<i32>(nearest, samples, mask, width, height, bands, out, outMask);
    case 6: return halveRows<f32>(nearest, samples, mask, width, height, bands, out, outMask);
    default: return halveRows<f64>(nearest, samples, mask, width, height, bands, out, outMask);
  }
}
