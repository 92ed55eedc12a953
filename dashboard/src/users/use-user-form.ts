import { IF_EXISTS } from '../api/exists.ts';
import { installation, type Schemas, tidings } from '../api/tidings.ts';
import { useChange } from '../api/use-change.ts';
import { type Edits, useEdits } from '../api/use-edits.ts';

export type User = Schemas['User'];

export interface UserForm extends Pick<Edits<User>, 'draft' | 'changes' | 'edit'> {
  save: () => void;
  saving: boolean;
  error: Error | null;
}

export function useUserForm(user: User): UserForm {
  // The groups of captured rows would become the user's own if they were sent back.
  const { draft, changes, isUnchanged, edit, settle } = useEdits({ ...user, groups: user.ownGroups });
  // Naming the tenant would also make the user a member of it.
  const client = changes.groups ? tidings : installation;
  const { mutate, isPending, error } = useChange(() => client.user(user.id).put(changes, IF_EXISTS), {
    done: 'Saved.',
    form: changes,
    isUnchanged,
  });
  return { draft, changes, edit, save: () => mutate(undefined, { onSuccess: settle }), saving: isPending, error };
}
