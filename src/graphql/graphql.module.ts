import { Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { AuthModule } from '../auth/auth.module.js';
import { GraphqlDriver } from './graphql.driver.js';

/** Serves the schema. Each feature's module provides its own resolvers. */
@Module({
  imports: [
    GraphQLModule.forRootAsync({
      driver: GraphqlDriver,
      imports: [AuthModule],
      // The check is a whole introspection at each start. `npm run generate` and the tests make one.
      useFactory: () => ({ autoSchemaFile: true, buildSchemaOptions: { skipCheck: true } }),
    }),
  ],
})
export class GraphqlModule {}
