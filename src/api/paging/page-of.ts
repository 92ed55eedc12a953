import type { Type } from '@nestjs/common';
import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { memoize } from 'es-toolkit';

/** The OpenAPI schema of a page of `item`. */
export const pageOf = memoize((item: Type): Type => {
  @ApiSchema({ name: `${item.name.replace(/View$/, '')}Page` })
  class ItemPage {
    @ApiProperty({ type: [item] })
    items!: unknown[];

    @ApiProperty({
      type: String,
      nullable: true,
      description: 'Leads to the next page; null on the last. A feed has no last page.',
    })
    nextCursor!: string | null;
  }
  return ItemPage;
});
