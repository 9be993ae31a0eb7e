import { readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { InvalidArgumentError } from '../../errors.js';

interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

export interface S3Settings {
  readonly region: string;
  /** Absent for Amazon's own. */
  readonly endpoint?: URL;
  /** Absent for anonymous requests. */
  readonly credentials?: Credentials;
  readonly requesterPays: boolean;
}

type Section = Record<string, string | undefined>;

async function readSection(path: string, title: string): Promise<Section> {
  const section: Section = {};
  let current: string | undefined;
  for (const line of (await readFile(path, 'utf8').catch(() => '')).split('\n')) {
    current = /^\s*\[(.*?)\]/.exec(line)?.[1].trim() ?? current;
    const [, key, value] = /^\s*(\w+)\s*=\s*(\S+)/.exec(line) ?? [];
    if (key && current === title) section[key.toLowerCase()] = value;
  }
  return section;
}

function credentialsOf(
  accessKeyId?: string,
  secretAccessKey?: string,
  sessionToken?: string,
): Credentials | undefined {
  return accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
}

const isYes = (value = ''): boolean => /^(yes|true|on|1)$/i.test(value);

function parseEndpoint(text: string): URL {
  const scheme = isYes(process.env.AWS_HTTPS || 'yes') ? 'https' : 'http';
  const url = text.includes('://') ? text : `${scheme}://${text}`;
  if (/^https?:/i.test(url) && URL.canParse(url)) return new URL(url);
  throw new InvalidArgumentError('The S3 endpoint (AWS_ENDPOINT_URL) must be an http:// or https:// URL.');
}

/** From the AWS variables, then the shared files. They are read each time, so rotated keys are picked up. */
export async function readS3Settings(): Promise<S3Settings> {
  const { env } = process;
  const name = env.AWS_PROFILE || 'default';
  const [config, secrets] = await Promise.all([
    readSection(
      env.AWS_CONFIG_FILE || join(homedir(), '.aws', 'config'),
      name === 'default' ? name : `profile ${name}`,
    ),
    readSection(env.AWS_SHARED_CREDENTIALS_FILE || join(homedir(), '.aws', 'credentials'), name),
  ]);
  const profile = { ...config, ...secrets };
  const endpoint =
    env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || env.AWS_S3_ENDPOINT || profile.endpoint_url;
  const credentials =
    credentialsOf(env.AWS_ACCESS_KEY_ID, env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN) ??
    credentialsOf(profile.aws_access_key_id, profile.aws_secret_access_key, profile.aws_session_token);
  return {
    region: env.AWS_REGION || env.AWS_DEFAULT_REGION || profile.region || 'us-east-1',
    endpoint: endpoint ? parseEndpoint(endpoint) : undefined,
    credentials: isYes(env.AWS_NO_SIGN_REQUEST) ? undefined : credentials,
    requesterPays: env.AWS_REQUEST_PAYER === 'requester',
  };
}
