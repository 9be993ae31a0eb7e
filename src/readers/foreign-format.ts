import { SourceError } from '../errors.js';

/** An image in a known format that magtile does not decode itself, but that GDAL may. */
export class ForeignFormatError extends SourceError {
  constructor(
    fileName: string,
    /** The format in words, such as "JPEG 2000" or "TIFF with LZMA compression". */
    readonly format: string,
    /** The short name of the usual GDAL driver for it. */
    readonly driver: string,
  ) {
    super(`${fileName} is ${format}, which magtile does not decode itself.`);
  }
}

/** Matched against a file's first bytes, read as Latin-1. */
const SIGNATURES: readonly (readonly [start: string, format: string, driver: string])[] = [
  ['\0\0\0\x0cjP  \r\n\x87\n', 'JPEG 2000', 'JP2OpenJPEG'],
  ['\xff\x4f\xff\x51', 'JPEG 2000', 'JP2OpenJPEG'],
  ['\0\0\0\x0cJXL \r\n\x87\n', 'JPEG XL', 'JPEGXL'],
  ['\xff\x0a', 'JPEG XL', 'JPEGXL'],
  ['msid', 'MrSID', 'MrSID'],
  ['e\x02', 'ECW', 'ECW'],
  ['e\x03', 'ECW', 'ECW'],
  ['EHFA_HEADER_TAG', 'ERDAS Imagine', 'HFA'],
  ['NITF0', 'NITF', 'NITF'],
  ['NSIF0', 'NITF', 'NITF'],
  ['CDF\x01', 'netCDF', 'netCDF'],
  ['CDF\x02', 'netCDF', 'netCDF'],
  ['CDF\x05', 'netCDF', 'netCDF'],
  ['\x89HDF\r\n\x1a\n', 'HDF5', 'HDF5'],
  ['\x0e\x03\x13\x01', 'HDF4', 'HDF4'],
  ['GRIB', 'GRIB', 'GRIB'],
  ['PCIDSK  ', 'PCIDSK', 'PCIDSK'],
  ['GIF87a', 'GIF', 'GIF'],
  ['GIF89a', 'GIF', 'GIF'],
  ['BM', 'BMP', 'BMP'],
];

/** The error for a file that starts with these bytes and that no reader of magtile's takes. */
export function unreadableFormat(fileName: string, start: string): SourceError {
  const [, format, driver] = SIGNATURES.find(([signature]) => start.startsWith(signature)) ?? [];
  if (!format || !driver) {
    const cause = start === '' ? 'is empty' : 'is not an image in a known format';
    return new SourceError(
      `${fileName} ${cause}; magtile reads TIFF, PNG, JPEG and WebP, and others through GDAL.`,
    );
  }
  // netCDF-4 and KEA are HDF5 inside, and only their own drivers find the georeference.
  if (format === 'HDF5' && /\.nc4?$/i.test(fileName))
    return new ForeignFormatError(fileName, 'netCDF', 'netCDF');
  if (format === 'HDF5' && /\.kea$/i.test(fileName)) return new ForeignFormatError(fileName, 'KEA', 'KEA');
  return new ForeignFormatError(fileName, format, driver);
}
