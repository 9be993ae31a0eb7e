import { chromium } from 'playwright-core';

/** Starts Debian's Chromium without a window, with WebGL drawn in software. It is closed when the test ends. */
export async function launchBrowser(t) {
  const browser = await chromium.launch({
    executablePath: '/usr/bin/chromium',
    args: ['--use-angle=swiftshader', '--enable-unsafe-swiftshader', '--ignore-gpu-blocklist'],
  });
  t.teardown(() => browser.close());
  return browser;
}
