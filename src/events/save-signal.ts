import { EventEmitter } from 'node:events';
import { Injectable } from '@nestjs/common';

/** Tells this process's live streams that a save has filled inboxes. */
@Injectable()
export class SaveSignal extends EventEmitter<{ saved: [] }> {}
