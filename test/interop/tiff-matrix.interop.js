// GDAL writes TIFF files of every kind, and magtile must read from each what GDAL reads.
import t from 'tap';
import { differencesFromGdal } from '../support/gdal-samples.js';

const TILES = ['TILED=YES', 'BLOCKXSIZE=32', 'BLOCKYSIZE=16'];
const LAYOUTS = [
  ['BLOCKYSIZE=16'],
  ['BLOCKYSIZE=7', 'INTERLEAVE=BAND', 'BIGTIFF=YES'],
  TILES,
  [...TILES, 'INTERLEAVE=BAND'],
];
const ORDERS = [['ENDIANNESS=LITTLE'], ['ENDIANNESS=BIG']];
const INTEGERS = ['uint8', 'int8', 'uint16', 'int16', 'uint32', 'int32', 'uint64', 'int64'];
const FLOATS = ['float32', 'float64'];

const compress = (...codecs) => codecs.map((codec) => [`COMPRESS=${codec}`]);
const predict = (...predictors) => predictors.map((predictor) => [`PREDICTOR=${predictor}`]);
const typed = (types) => types.map((type) => ({ type, bands: 3 }));

/** Every combination of one of the images with one choice from each list of creation options. */
function matrix(images, ...lists) {
  const choices = lists.reduce(
    (all, list) => all.flatMap((before) => list.map((each) => [...before, ...each])),
    [[]],
  );
  return images.flatMap((image) => choices.map((options) => ({ ...image, options })));
}

function agree(title, cases) {
  t.test(`${title} (${cases.length} files)`, async (t) => {
    const name = (each) => `${JSON.stringify(each).replace(/\W+/g, '-').slice(1, 200)}.tif`;
    t.strictSame(
      await differencesFromGdal(
        t.testdir(),
        cases.map((each) => ({ ...each, path: name(each) })),
      ),
      [],
    );
  });
}

const PREDICTED = compress('DEFLATE', 'LZW', 'ZSTD');
agree('layout x compression x predictor x sample type x byte order', [
  ...matrix(typed([...INTEGERS, ...FLOATS]), LAYOUTS, compress('NONE', 'PACKBITS'), ORDERS),
  ...matrix(typed(INTEGERS), LAYOUTS, PREDICTED, predict(1, 2), ORDERS),
  ...matrix(typed(FLOATS), LAYOUTS, PREDICTED, predict(1, 2, 3), ORDERS),
]);

agree(
  'band counts under each predictor',
  matrix(
    [1, 2, 4, 5, 8, 9, 16, 17, 40].flatMap((bands) =>
      ['uint8', 'int16', 'float32'].map((type) => ({ bands, type })),
    ),
    [['COMPRESS=LZW', 'PREDICTOR=2']],
  ).flatMap((each) =>
    each.type === 'float32' ? [each, { ...each, options: ['COMPRESS=LZW', 'PREDICTOR=3'] }] : each,
  ),
);

const packed = [1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14, 15, 17, 24, 31].flatMap((bits) =>
  [1, 3].map((bands) => ({ bits, bands, type: bits < 8 ? 'uint8' : bits < 16 ? 'uint16' : 'uint32' })),
);
agree('packed samples and float16', [
  ...matrix(packed, LAYOUTS, compress('LZW'), ORDERS),
  ...matrix(
    [{ type: 'float32', bits: 16, bands: 2 }],
    LAYOUTS,
    compress('DEFLATE'),
    predict(1, 2, 3),
    ORDERS,
  ),
]);

// GDAL cannot read back its own LERC when several interleaved bands hold NaN; `smooth` has none.
const lercFloats = FLOATS.flatMap((type) => [{ type }, { type, bands: 3, smooth: true }]);
agree('LERC', [
  ...matrix(
    [...typed(INTEGERS.slice(0, 6)), ...lercFloats],
    LAYOUTS,
    compress('LERC', 'LERC_DEFLATE', 'LERC_ZSTD'),
  ),
  ...matrix([...typed(['int16']), ...lercFloats], LAYOUTS, compress('LERC'), [
    ['MAX_Z_ERROR=0.5'],
    ORDERS[1],
  ]),
  ...matrix([{ bands: 4 }, { bands: 2 }], LAYOUTS, [['COMPRESS=LERC', 'ALPHA=YES']]),
  ...matrix([{ bands: 4, binaryAlpha: true }], LAYOUTS, [['COMPRESS=LERC', 'ALPHA=YES', 'PHOTOMETRIC=RGB']]),
]);

const smooth = (...counts) => counts.map((bands) => ({ bands, smooth: true }));
const [STRIPS, , , PLANAR_TILES] = LAYOUTS;
agree('JPEG, WebP and CCITT', [
  ...matrix(smooth(1, 2, 3, 4), [STRIPS, TILES, PLANAR_TILES], compress('JPEG'), [
    [],
    ['JPEGTABLESMODE=0'],
    ['PHOTOMETRIC=MINISBLACK'],
  ]),
  ...matrix(smooth(3), [STRIPS, TILES], [['COMPRESS=JPEG', 'PHOTOMETRIC=YCBCR']], ORDERS),
  ...matrix(smooth(3, 4), [STRIPS, TILES], compress('WEBP'), [[], ['WEBP_LOSSLESS=YES']]),
  ...matrix([{ bits: 1 }], LAYOUTS, compress('CCITTRLE', 'CCITTFAX3', 'CCITTFAX4'), [
    [],
    ['PHOTOMETRIC=MINISWHITE'],
  ]),
]);

const palette = Array.from({ length: 16 }, (_, index) => [index * 17, 255 - index, index * 3, 255]);
agree('colours and band metadata', [
  ...matrix([{ bits: 4 }, {}, { type: 'uint16' }, { bands: 2 }], [['PHOTOMETRIC=MINISWHITE']]),
  ...matrix([{ palette, bits: 4 }, { palette }, { palette, type: 'uint16' }], [[]]),
  ...matrix(
    [{ bands: 4 }, { bands: 5 }, { bands: 4, type: 'uint16' }],
    [['PHOTOMETRIC=RGB'], ['PHOTOMETRIC=MINISBLACK']],
    [[], ['ALPHA=YES']],
  ),
  ...['GeoTIFF', 'GDALGeoTIFF', 'BASELINE'].map((profile) => ({
    options: [`PROFILE=${profile}`],
    bands: 4,
    type: 'int16',
    eachBand: {
      SetColorInterpretation: [5, 4, 3, 0],
      SetDescription: ['blå', 'a & b', '<c>', 'nir'],
      SetScale: 0.01,
      SetOffset: -3,
      SetNoDataValue: 0,
    },
  })),
]);

const blank = (value, type) => ({ type, bands: 2, blank: value, eachBand: { SetNoDataValue: value } });
agree('sparse blocks, masks, overviews and placement', [
  ...matrix([{}, blank(7, 'uint8'), blank(-9999, 'float32')], LAYOUTS, compress('NONE', 'DEFLATE'), [
    ['SPARSE_OK=YES'],
  ]),
  ...matrix(
    ['internal', 'external'].flatMap((overviews) =>
      [undefined, overviews].map((mask) => ({ overviews, mask, bands: 3 })),
    ),
    [STRIPS, TILES],
  ),
  ...matrix(
    [[100, 2, 0.5, 900, 0.25, -2], [100, 2, 0, 900, 0, 2], undefined].flatMap((transform) =>
      ['Area', 'Point'].map((AREA_OR_POINT) => ({ transform, metadata: { AREA_OR_POINT } })),
    ),
    [[], ['PROFILE=BASELINE', 'TFW=YES']],
  ),
]);
