/** What this process has read from its sources and its cache folder, for metrics. The counts only grow. */
export const ioStatistics = { localBytes: 0, remoteBytes: 0, remoteRequests: 0, remoteRetries: 0 };
