import { Module } from '@nestjs/common';
import { AddressesService } from './addresses.service.js';
import { CapturedUsers } from './captured-users.js';
import { LoginThrottle } from './login-throttle.js';
import { NewPasswords } from './new-passwords.js';
import { UserAccess } from './user-access.js';
import { UserWriter } from './user-writer.js';
import { MembersController, UsersController } from './users.controller.js';
import { UsersResolver } from './users.resolver.js';
import { UsersService } from './users.service.js';

@Module({
  controllers: [UsersController, MembersController],
  providers: [
    UsersService,
    UserWriter,
    CapturedUsers,
    UserAccess,
    AddressesService,
    LoginThrottle,
    NewPasswords,
    UsersResolver,
  ],
  exports: [AddressesService, CapturedUsers, LoginThrottle, UsersService, UserAccess],
})
export class UsersModule {}
