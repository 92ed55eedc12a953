import { notifications } from '@mantine/notifications';
import { useMutation, type UseMutationResult } from '@tanstack/react-query';
import { useRef } from 'react';
import { useNavigate } from 'react-router';
import { ignoreSecondClick } from '../ui/double-click.ts';
import { queryClient } from './query-client.ts';
import { ApiError, UnauthenticatedError } from './tidings.ts';
import { useRefusal } from './use-refusal.ts';

interface ChangeOptions<Result> {
  /** Tells the user that it is done. */
  done?: string | ((result: Result) => string);
  /** Where to go then. */
  goTo?: string | ((result: Result) => string);
  /** The values of a form, which shows `error` beside its fields until they are edited. Without one it is a notification. */
  form?: object;
  /** The form is as it was opened, so no call is made. */
  isUnchanged?: boolean;
  onDone?: (result: Result) => void;
}

/**
 * A call that changes something, and is not made twice at once. All that is on screen is read again after it, so no
 * page tracks what it affects.
 */
export function useChange<Result, Input = void>(
  change: (input: Input) => Promise<Result>,
  { done, goTo, form, isUnchanged, onDone }: ChangeOptions<Result> = {},
): UseMutationResult<Result, Error, Input> {
  const navigate = useNavigate();
  // `isPending` turns true only with a later render.
  const underWay = useRef(new Set<string>());
  const mutation = useMutation({
    mutationFn: change,
    async onSuccess(result) {
      const textOf = (text: string | ((result: Result) => string)) => (typeof text === 'string' ? text : text(result));
      if (done) notifications.show({ message: textOf(done), color: 'green', role: 'status' });
      onDone?.(result);
      queryClient.removeQueries({ type: 'inactive' });
      // The page that is being left may show something that has just been deleted. The shell catches up afterwards.
      await queryClient.invalidateQueries({ refetchType: goTo ? 'none' : 'active' });
      if (goTo) await navigate(textOf(goTo));
    },
    async onError(error) {
      // Someone else has changed or deleted what the screen shows. A form's 404 is of something that was typed.
      const isOutdated = error instanceof ApiError && (error.status === 412 || (error.status === 404 && !form));
      if (isOutdated) await queryClient.invalidateQueries();
      if (form) return;
      const message = error instanceof UnauthenticatedError ? 'Sign in, and try again.' : error.message;
      notifications.show({ title: 'That did not work', message, color: 'red', autoClose: false });
    },
    onSettled: (_result, _error, input) => void underWay.current.delete(JSON.stringify(input)),
  });

  const mutate: typeof mutation.mutate = (...call) => {
    ignoreSecondClick();
    const name = JSON.stringify(call[0]);
    if (underWay.current.has(name)) return;
    if (!isUnchanged) {
      underWay.current.add(name);
      return mutation.mutate(...call);
    }
    mutation.reset();
    notifications.show({ message: 'There was nothing to save.', role: 'status' });
    if (typeof goTo === 'string') void navigate(goTo);
  };
  const error = useRefusal(mutation.error, form ?? {});
  return { ...mutation, mutate, error } as typeof mutation;
}
