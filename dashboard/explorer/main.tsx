import { GraphiQL } from 'graphiql';
import 'graphiql/style.css';
import { createRoot } from 'react-dom/client';
import { fetcher } from './fetcher.ts';

const WELCOME = `# If you are signed in to the dashboard, this page uses that login.
# Otherwise put {"Authorization": "Bearer <token>"} under Headers.
{
  viewer {
    id
    roles
    inboxCount {
      total
      unread
    }
  }
}
`;

createRoot(document.getElementById('root')!).render(<GraphiQL fetcher={fetcher} defaultQuery={WELCOME} />);
