import { z } from 'zod';

const PACKAGE = '[A-Za-z][\\w-]*(\\.\\w[\\w-]*)*';
const IDENTIFIER = '[\\p{L}_$][\\p{L}\\p{M}\\p{N}_$]*';

export const packageNameSchema = z
  .string()
  .regex(new RegExp(`^${PACKAGE}$`), 'must be a package name such as "com.example.app"');

const className = z
  .string()
  .regex(
    new RegExp(`^\\.?([\\p{L}\\p{M}\\p{N}_$-]+\\.)*${IDENTIFIER}$`, 'u'),
    'must be a class name such as ".Foo" or "com.example.Foo"',
  );

const processName = z
  .string()
  .regex(
    new RegExp(`^(${PACKAGE}|(${PACKAGE})?:\\w[\\w.-]*)$`),
    'must be a process name such as ":remote" or "com.example.worker"',
  );

const word = z.string().regex(/^[^\s\p{C}{}]+$/u, 'must be a name without spaces or placeholders');

const dataSchema = z.strictObject({
  scheme: z
    .string()
    .regex(/^[^\s:/]*$/, 'must be a scheme without ":" or "/", such as "https"')
    .optional(),
  host: word.optional(),
  port: z.int().min(0).max(65535).optional(),
  path: z.string().optional(),
  pathPrefix: z.string().optional(),
  pathSuffix: z.string().optional(),
  pathPattern: z.string().optional(),
  ssp: z.string().optional(),
  sspPrefix: z.string().optional(),
  sspSuffix: z.string().optional(),
  sspPattern: z.string().optional(),
  mimeType: z
    .string()
    .regex(/^[^\s/]+\/\S+$/, 'must be a MIME type such as "text/plain" or "image/*"')
    .optional(),
});

const intentFilterSchema = z.strictObject({
  actions: z.array(word).default([]),
  categories: z.array(word).default([]),
  data: z.array(dataSchema).default([]),
  priority: z.int32().default(0),
});

/** What the application sets for all its components, and each may set for itself. */
const inherited = {
  enabled: z.boolean().optional(),
  permission: word.nullable().optional(),
  process: processName.optional(),
};

const componentSchema = z.strictObject({
  name: className,
  exported: z.boolean().optional(),
  ...inherited,
  intentFilters: z.array(intentFilterSchema).default([]),
});

const serviceSchema = componentSchema.extend({
  isolatedProcess: z.boolean().default(false),
  durable: z.boolean().default(false),
});

export const PROTECTION_LEVELS = ['normal', 'dangerous', 'signature', 'signatureOrSystem', 'internal'] as const;

const permissionSchema = z.strictObject({ name: word, protectionLevel: z.enum(PROTECTION_LEVELS).default('normal') });

/** A manifest as it is written: nodebinder.json itself, and what AndroidManifest.xml is translated to. */
export const manifestSchema = z.strictObject({
  $schema: z.string().optional(),
  package: packageNameSchema.optional(),
  label: z.string().trim().min(1, 'must not be empty').optional(),
  ...inherited,
  usesPermissions: z.array(word).default([]),
  permissions: z.array(permissionSchema).default([]),
  services: z.array(serviceSchema).default([]),
  activities: z.array(componentSchema.extend({ parentActivityName: className.nullable().default(null) })).default([]),
  receivers: z.array(componentSchema).default([]),
});

export const DATA_KEYS = Object.keys(dataSchema.shape);

export type WrittenManifest = z.output<typeof manifestSchema>;
export type WrittenComponent = z.output<typeof componentSchema>;
export type FilterInfo = z.output<typeof intentFilterSchema>;
export type PermissionInfo = z.output<typeof permissionSchema>;

export interface ComponentInfo {
  /** The fully qualified class name. */
  readonly name: string;
  readonly exported: boolean;
  readonly enabled: boolean;
  readonly permission: string | null;
  /** The full process name: the package, unless the manifest names another. */
  readonly process: string;
  readonly intentFilters: readonly FilterInfo[];
}

export interface ServiceInfo extends ComponentInfo {
  readonly isolatedProcess: boolean;
  /** Its starts are kept on disk until it has finished them. */
  readonly durable: boolean;
}

export interface ActivityInfo extends ComponentInfo {
  readonly parentActivityName: string | null;
}

/** A manifest with nothing left to infer. As JSON it is a nodebinder.json that resolves to itself. */
export interface Manifest {
  readonly package: string;
  /** The app's name for people, if it gives one. */
  readonly label?: string;
  readonly usesPermissions: readonly string[];
  readonly permissions: readonly PermissionInfo[];
  readonly services: readonly ServiceInfo[];
  readonly activities: readonly ActivityInfo[];
  readonly receivers: readonly ComponentInfo[];
}

/** Stands in for a permission whose name could not be resolved. No app holds it. */
export const UNRESOLVED_PERMISSION = 'nodebinder.permission.UNRESOLVED';

// biome-ignore lint/suspicious/noTemplateCurlyInString: this is the placeholder as manifests spell it
export const APPLICATION_ID = '${applicationId}';
