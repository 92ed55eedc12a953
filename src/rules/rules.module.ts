import { Module } from '@nestjs/common';
import { DefinitionsModule } from '../definitions/definitions.module.js';
import { RulesController } from './rules.controller.js';
import { RulesService } from './rules.service.js';
import { Vetoes } from './vetoes.mirror.js';

@Module({
  imports: [DefinitionsModule],
  controllers: [RulesController],
  providers: [RulesService, Vetoes],
  exports: [RulesService, Vetoes],
})
export class RulesModule {}
