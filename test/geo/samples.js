// Coordinate systems as other programs spell them.

export const BRITISH_WKT1 = `PROJCS["National Grid",
  GEOGCS["OSGB 1936",DATUM["OSGB_1936",SPHEROID["Airy 1830",6377563.396,299.3249646],
    TOWGS84[446.448,-125.157,542.06,0.15,0.247,0.842,-20.489]],PRIMEM["Greenwich",0],UNIT["degree",0.01745329251994328]],
  PROJECTION["Transverse_Mercator"],PARAMETER["latitude_of_origin",49],PARAMETER["central_meridian",-2],
  PARAMETER["scale_factor",0.9996012717],PARAMETER["false_easting",400000],PARAMETER["false_northing",-100000],
  UNIT["metre",1],AUTHORITY["EPSG","27700"]]`;

export const PARIS_ESRI = `PROJCS["NTF_Paris_Lambert_Zone_II",
  GEOGCS["GCS_NTF_Paris",DATUM["D_NTF",SPHEROID["Clarke_1880_IGN",6378249.2,293.4660212936265]],
    PRIMEM["Paris",2.337229166666667],UNIT["Grad",0.01570796326794897]],
  PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",600000.0],PARAMETER["False_Northing",2200000.0],
  PARAMETER["Central_Meridian",0.0],PARAMETER["Standard_Parallel_1",52.0],PARAMETER["Scale_Factor",0.99987742],
  PARAMETER["Latitude_Of_Origin",52.0],UNIT["Meter",1.0]]`;

export const UTM_WKT2 = `PROJCRS["mine",
  BASEGEOGCRS["WGS 84",ENSEMBLE["World Geodetic System 1984 ensemble",
    ELLIPSOID["WGS 84",6378137,298.257223563,LENGTHUNIT["metre",1]]]],
  CONVERSION["zone",METHOD["Transverse Mercator"],
    PARAMETER["Longitude of natural origin",15,ANGLEUNIT["degree",0.0174532925199433]],
    PARAMETER["Scale factor at natural origin",0.9996,SCALEUNIT["unity",1]],
    PARAMETER["False easting",500,LENGTHUNIT["kilometre",1000]]],
  CS[Cartesian,2],AXIS["(N)",north,LENGTHUNIT["metre",1]],AXIS["(E)",east,LENGTHUNIT["metre",1]]]`;

/** NAD27 / California zone VI. */
export const CALIFORNIA_KEYS = {
  ...{ 1024: 1, 2048: 4267, 2054: 9102, 3072: 32767, 3074: 32767, 3075: 8, 3076: 9003 },
  ...{
    3078: 33.8833333333333,
    3079: 32.7833333333333,
    3084: -116.25,
    3085: 32.1666666666667,
    3086: 2e6,
    3087: 0,
  },
};

/** Systems that have no code. */
export const CUSTOM_SYSTEMS = [
  '+proj=longlat +ellps=bessel +towgs84=598.1,73.7,418.2,0.202,0.045,-2.455,6.7',
  "+proj=tmerc +lon_0=11d30'W +x_0=1000 +units=us-ft +datum=NAD27",
  '+proj=lcc +lat_1=45 +lat_0=45 +k_0=0.999 +ellps=clrk80ign +pm=paris',
  '+proj=aea +lat_1=0 +lat_2=60 +to_meter=2.5 +ellps=GRS80',
  '+proj=stere +lat_0=-90 +lat_ts=-70 +a=6378273 +rf=298.279411123064',
  '+proj=omerc +lat_0=4 +lonc=115 +alpha=53 +gamma=50 +no_uoff +ellps=evrstSS',
  '+proj=merc +lat_ts=20 +lon_0=150 +datum=WGS84',
  '+proj=geos +h=35786023 +lon_0=-75 +sweep=x +ellps=GRS80',
  '+proj=igh +lon_0=10 +datum=WGS84',
  '+proj=wintri +R=6371000',
  '+proj=eqc +lat_ts=-10 +lon_0=180 +R=3395582',
  'LOCAL_CS["site",UNIT["foot",0.3048]]',
];
