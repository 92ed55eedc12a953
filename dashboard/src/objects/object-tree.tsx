import { ActionIcon, Box, Button, Group } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { IconChevronDown, IconChevronRight } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import type { Schemas } from '../api/tidings.ts';
import { useAnswer } from '../api/use-answer.ts';
import { ValuesSummary } from '../ui/facts.tsx';
import { ObjectLink, objectName, objectPath } from '../ui/links.tsx';
import { Loaded } from '../ui/loaded.tsx';
import classes from '../ui/tree.module.css';

type StoredObject = Schemas['StoredObject'];

/** Objects that open to show what lies under them. */
export function ObjectTree({ objects }: { objects: StoredObject[] }): ReactNode {
  return (
    <Box p="xs">
      <ul className={classes.tree}>
        {objects.map((object) => (
          <Branch key={objectPath(object)} object={object} />
        ))}
      </ul>
    </Box>
  );
}

function Branch({ object }: { object: StoredObject }): ReactNode {
  const [opened, { toggle }] = useDisclosure();
  const { name, ...others } = object.attributes;
  return (
    <li>
      <Group gap={6} wrap="nowrap" mih={34}>
        {object.hasChildren ? (
          <ActionIcon
            variant="subtle"
            color="gray"
            aria-label={`Contents of ${objectName(object)}`}
            aria-expanded={opened}
            onClick={toggle}
          >
            {opened ? <IconChevronDown size={16} /> : <IconChevronRight size={16} />}
          </ActionIcon>
        ) : (
          <Box miw={28} />
        )}
        <ObjectLink object={object} main />
        <Box flex={1} ml="sm" visibleFrom="sm">
          <ValuesSummary values={others} />
        </Box>
      </Group>
      {opened && (
        <ul>
          <Children parent={object} />
        </ul>
      )}
    </li>
  );
}

/** One page of children, followed on demand by the next. */
function Children({ parent, cursor }: { parent: StoredObject; cursor?: string }): ReactNode {
  const [continued, setContinued] = useState(false);
  const page = useAnswer('GET /v1/objects', {
    query: { parent: parent.objectId, parentType: parent.type, limit: 25, cursor },
  });
  if (!page.data)
    return (
      <li>
        <Loaded query={page}>{() => null}</Loaded>
      </li>
    );
  const { items, nextCursor } = page.data;
  return (
    <>
      {items.map((object) => (
        <Branch key={objectPath(object)} object={object} />
      ))}
      {nextCursor &&
        (continued ? (
          <Children parent={parent} cursor={nextCursor} />
        ) : (
          <li>
            <Button ml={26} size="compact-sm" variant="subtle" onClick={() => setContinued(true)}>
              Show more
            </Button>
          </li>
        ))}
    </>
  );
}
