import { GraphiQL } from 'graphiql';
import 'graphiql/style.css';
import { createRoot } from 'react-dom/client';
import { fetcher } from './fetcher.ts';
import './narrow.css';

const WELCOME = `# This page uses the dashboard's login.
# Without one, put this under Headers:
# {"Authorization": "Bearer <token>"}
# Where tenants are on, most fields
# also need "Tidings-Tenant" there.
{
  viewer {
    id
    roles
  }
}
`;

createRoot(document.getElementById('root')!).render(<GraphiQL fetcher={fetcher} defaultQuery={WELCOME} />);
