import sharp from 'sharp';

// Requests already run side by side on libuv's pool, and magtile has caches of its own.
sharp.concurrency(1);
sharp.cache(false);

export default sharp;
