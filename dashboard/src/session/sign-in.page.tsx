import { Button, Center, Code, Paper, PasswordInput, Stack, Text, TextInput, Title } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { installation } from '../api/tidings.ts';
import { token } from '../api/token.ts';
import { useRefusal } from '../api/use-refusal.ts';
import logo from '../shell/logo.svg';
import { Form } from '../ui/form.tsx';
import { Refusal } from '../ui/refusal.tsx';

export function SignInPage(): ReactNode {
  const [userId, setUserId] = useState('');
  const [password, setPassword] = useState('');
  const signIn = useMutation({
    mutationFn: () => installation.request('POST /v1/auth/login', { body: { userId, password } }),
    onSuccess: (login) => token.set(login.token),
  });
  const error = useRefusal(signIn.error, { userId, password });

  return (
    <Center component="main" mih="100dvh" p="md">
      <title>Sign in · Tidings</title>
      <Stack w="100%" maw={380} gap="lg">
        <Stack align="center" gap="sm">
          <img src={logo} alt="" width={44} height={44} />
          <Title order={1}>Sign in to Tidings</Title>
        </Stack>
        <Paper p="xl" shadow="xs">
          <Form onSubmit={signIn.mutate}>
            <TextInput
              label="User"
              required
              withAsterisk={false}
              autoFocus
              autoComplete="username"
              autoCapitalize="none"
              value={userId}
              onChange={({ target }) => setUserId(target.value)}
            />
            <PasswordInput
              label="Password"
              required
              withAsterisk={false}
              autoComplete="current-password"
              value={password}
              onChange={({ target }) => setPassword(target.value)}
            />
            <Refusal error={error} />
            <Button type="submit" loading={signIn.isPending}>
              Sign in
            </Button>
          </Form>
        </Paper>
        <Text c="dimmed" size="xs" ta="center" lh={1.8}>
          The first start printed a password for the user <b>admin</b>.<br />
          If it is lost, run <Code>tidings admin reset-password</Code>.
        </Text>
      </Stack>
    </Center>
  );
}
