/** Whose notifications they are. All outside programs are one owner, as they share a uid. */
export interface Owner {
  /** The package, or a word that no package can be. */
  readonly name: string;
  readonly packageName: string | null;
}

export const OUTSIDE_OWNER: Owner = { name: '@outside', packageName: null };
export const SYSTEM_OWNER: Owner = { name: '@system', packageName: null };

export function ownerOf({ packageName }: { readonly packageName: string | null }): Owner {
  return packageName === null ? OUTSIDE_OWNER : { name: packageName, packageName };
}

/** "owner/id" or "owner/id/tag": short enough to type. */
export function keyOf(owner: Owner, tag: string | null, id: number): string {
  return `${owner.name}/${id}${tag === null ? '' : `/${tag}`}`;
}
