import { Module } from '@nestjs/common';
import { Purger } from './purger.js';

@Module({ providers: [Purger] })
export class RetentionModule {}
