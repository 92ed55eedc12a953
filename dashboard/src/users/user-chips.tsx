import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/tidings.ts';
import type { List } from '../api/use-list.ts';
import { UserLink } from '../ui/links.tsx';
import { Paged } from '../ui/paged.tsx';
import { Nothing } from '../ui/section.tsx';

export function UserChips({ list, none }: { list: List<Schemas['UserRef']>; none: string }): ReactNode {
  return (
    <Paged list={list} empty={<Nothing>{none}</Nothing>}>
      {(users) => (
        <Group px="md" pb="md" gap={6}>
          {users.map(({ userId }) => (
            <span key={userId} className="chip">
              <UserLink id={userId} />
            </span>
          ))}
        </Group>
      )}
    </Paged>
  );
}
