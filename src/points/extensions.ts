const POINT_NAME = /\.(txt|csv|tsv|xyz|pts|asc|las|laz)(\.gz)?$/i;

/** Whether a file of this name is taken for a point file. */
export function isPointName(fileName: string): boolean {
  return POINT_NAME.test(fileName);
}
