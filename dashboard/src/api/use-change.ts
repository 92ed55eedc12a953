import { notifications } from '@mantine/notifications';
import { useMutation, type UseMutationResult } from '@tanstack/react-query';
import { useNavigate } from 'react-router';
import { queryClient } from './query-client.ts';

interface ChangeOptions<Result> {
  /** Tells the user that it is done. */
  done?: string | ((result: Result) => string);
  /** Where to go then. */
  goTo?: string | ((result: Result) => string);
  /** A form shows a refusal beside its fields; otherwise it is a notification. */
  inForm?: boolean;
  onDone?: (result: Result) => void;
}

/** A call that changes something. All that is on screen is read again after it, so no page tracks what it affects. */
export function useChange<Result, Input = void>(
  change: (input: Input) => Promise<Result>,
  { done, goTo, inForm, onDone }: ChangeOptions<Result> = {},
): UseMutationResult<Result, Error, Input> {
  const navigate = useNavigate();
  return useMutation({
    mutationFn: change,
    async onSuccess(result) {
      const textOf = (text: string | ((result: Result) => string)) => (typeof text === 'string' ? text : text(result));
      if (done) notifications.show({ message: textOf(done), color: 'green', role: 'status' });
      onDone?.(result);
      queryClient.removeQueries({ type: 'inactive' });
      // The page that is being left may show something that has just been deleted.
      await queryClient.invalidateQueries({ refetchType: goTo ? 'none' : 'active' });
      if (goTo) await navigate(textOf(goTo));
    },
    onError({ message }) {
      if (!inForm) notifications.show({ title: 'That did not work', message, color: 'red', autoClose: false });
    },
  });
}
