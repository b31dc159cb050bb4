// Android's own types, which real files use without shipping a declaration, and often without an import.

export const PARCEL_FILE_DESCRIPTOR = 'android.os.ParcelFileDescriptor';

/** The framework parcelables that `nodebinder` exports a class for, under the same simple name. */
export const SDK_CLASSES: ReadonlySet<string> = new Set([
  'android.app.Notification',
  'android.app.NotificationChannel',
  'android.app.PendingIntent',
  'android.app.job.JobInfo',
  'android.content.ComponentName',
  'android.content.Intent',
  'android.content.IntentFilter',
  'android.net.Uri',
  'android.os.Bundle',
  'android.os.Message',
  'android.os.Messenger',
  PARCEL_FILE_DESCRIPTOR,
  'android.os.PersistableBundle',
]);

const COMMON_PARCELABLES = {
  'android.accounts': 'Account',
  'android.bluetooth': 'BluetoothDevice',
  'android.content': 'AttributionSource ClipData ContentValues IntentSender',
  'android.content.pm': 'ActivityInfo ApplicationInfo PackageInfo ResolveInfo ServiceInfo Signature',
  'android.content.res': 'AssetFileDescriptor Configuration',
  'android.database': 'CursorWindow',
  'android.graphics': 'Bitmap Point PointF Rect RectF Region',
  'android.graphics.drawable': 'Icon',
  'android.location': 'Address Location',
  'android.net': 'Network NetworkInfo',
  'android.os': 'ParcelUuid RemoteCallback ResultReceiver SharedMemory UserHandle WorkSource',
  'android.view': 'InputEvent KeyEvent MotionEvent Surface',
  'android.widget': 'RemoteViews',
};

/** Qualified names by simple name: the parcelables that need no import. */
export const FRAMEWORK_PARCELABLES: ReadonlyMap<string, string> = new Map(
  [
    ...Object.entries(COMMON_PARCELABLES).flatMap(([home, names]) => names.split(' ').map((name) => `${home}.${name}`)),
    ...SDK_CLASSES,
  ].map((name) => [simpleName(name), name]),
);

/** Java names of built-in types. */
export const BUILT_IN_SYNONYMS: ReadonlyMap<string, string> = new Map(
  ['java.util.List', 'java.util.Map', 'java.lang.String', 'java.lang.CharSequence', 'android.os.IBinder'].map(
    (name) => [name, simpleName(name)],
  ),
);

/** Android lets a file import these although they are not AIDL types. */
export const IGNORED_IMPORTS: ReadonlySet<string> = new Set([
  'android.os.IInterface',
  'android.os.Parcelable',
  'android.os.Parcel',
  'android.content.Context',
  ...BUILT_IN_SYNONYMS.keys(),
]);

/**
 * Whether a name that no file declares is taken for a framework parcelable. An interface is not, and nor is a
 * neighbour of the file that uses it: there a missing include root is the likelier cause.
 */
export function isFrameworkParcelable(qualifiedName: string, fromPackage: string): boolean {
  if (FRAMEWORK_PARCELABLES.get(simpleName(qualifiedName)) === qualifiedName) return true;
  const area = /^android\.[a-z]\w*\./.exec(qualifiedName)?.[0];
  return area !== undefined && !`${fromPackage}.`.startsWith(area) && !/\.I[A-Z]/.test(qualifiedName);
}

export function simpleName(qualifiedName: string): string {
  return qualifiedName.slice(qualifiedName.lastIndexOf('.') + 1);
}
