import { Module } from '@nestjs/common';
import { DefinitionsLoader } from './definitions-loader.js';
import { DefinitionsController } from './definitions.controller.js';
import { DefinitionsService } from './definitions.service.js';

@Module({
  controllers: [DefinitionsController],
  providers: [DefinitionsService, DefinitionsLoader],
  exports: [DefinitionsService, DefinitionsLoader],
})
export class DefinitionsModule {}
