import { NavLink } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { typePath } from '../ui/links.tsx';
import classes from '../ui/tree.module.css';
import type { Type } from './types.ts';

export function TypeTree({ types, current }: { types: Type[]; current: string | undefined }): ReactNode {
  const subtypes = Map.groupBy(types, (type) => type.extends);
  const branch = (parent: string | null): ReactNode =>
    subtypes.get(parent)?.map(({ name }) => (
      <li key={name}>
        <NavLink
          component={Link}
          to={typePath(name)}
          label={name}
          aria-current={name === current ? 'page' : undefined}
        />
        {subtypes.has(name) && <ul>{branch(name)}</ul>}
      </li>
    ));
  return (
    <nav aria-label="Types">
      <ul className={classes.tree}>{branch(null)}</ul>
    </nav>
  );
}
