// Only the build loads this.
import { z } from 'zod';
import { APPLICATION_ID, manifestSchema } from '../manifest/schema.ts';
import { appSchema } from './app-options.ts';
import { configSchema } from './load-config.ts';

type Converted = { jsonSchema: z.core.JSONSchema.BaseSchema };

/** Draft 7 is the latest that editors support in full. The two `allow` keys tell VS Code what our parser takes. */
function describeFile(title: string, schema: z.ZodType, override = (_: Converted): void => {}): object {
  const converted = z.toJSONSchema(schema, { target: 'draft-7', io: 'input', unrepresentable: 'any', override });
  return { title, allowComments: true, allowTrailingCommas: true, ...converted };
}

/** The daemon fills the placeholder in before it checks a value, which an editor cannot do. */
function allowPlaceholder({ jsonSchema }: Converted): void {
  const placeholder = `${APPLICATION_ID.replace(/[${}]/g, '\\$&')}|`;
  if (jsonSchema.pattern?.startsWith(placeholder) === false) jsonSchema.pattern = placeholder + jsonSchema.pattern;
}

// The converter cannot see that a path stands for a whole app.
const apps = z.array(z.union([z.string(), appSchema])).optional();

export const JSON_SCHEMAS = {
  'manifest.schema.json': describeFile('nodebinder.json', manifestSchema, allowPlaceholder),
  'config.schema.json': describeFile('nodebinder.config.json', configSchema.extend({ apps })),
};
