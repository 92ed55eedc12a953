import { css } from 'lit';

export const preferencesStyles = css`
  :host {
    display: block;
    overflow: clip;
  }
  section {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 10px;
    padding: 16px 20px 20px;
  }
  section + section {
    border-top: 1px solid var(--_border);
  }
  p {
    margin-top: -6px;
    color: var(--_muted);
    font-size: 13px;
    overflow-wrap: anywhere;
  }
  /* Takes no room, and stays in view while the user scrolls. */
  .status {
    position: sticky;
    top: 0;
    display: flex;
    float: inline-end;
    align-items: center;
    gap: 4px;
    height: 24px;
    margin: 0 20px -24px;
    translate: 0 15px;
    background: var(--_background);
    color: var(--_muted);
    font-size: 12px;
  }
  .status + section {
    clear: both;
  }
  .failed {
    margin: 0;
    color: var(--_danger);
  }
  .options {
    display: grid;
    gap: 10px;
  }
  .option {
    display: grid;
    grid-template-columns: 16px 1fr;
    gap: 0 10px;
    font-weight: 500;
    cursor: pointer;
  }
  .option input,
  .reason input {
    width: 16px;
    height: 16px;
    margin: 2px 0 0;
    accent-color: var(--_accent);
  }
  .option small {
    grid-column: 2;
    font-weight: 400;
  }
  .times,
  .days {
    display: flex;
    flex-wrap: wrap;
    gap: 8px 12px;
    margin-inline-start: 26px;
  }
  .times label {
    display: grid;
    gap: 4px;
    color: var(--_muted);
    font-size: 12px;
  }
  .times input,
  select {
    width: 100%;
    height: 32px;
    padding: 0 8px;
    border: 1px solid var(--_border);
    border-radius: var(--_radius);
    background: var(--_background);
    color: var(--_text);
    font: inherit;
    font-size: 14px;
  }
  .days {
    gap: 4px;
  }
  .days small {
    width: 100%;
  }
  .button {
    height: 28px;
    padding: 0 10px;
    font-size: 12px;
  }
  .days .button {
    flex: 1;
    max-width: 48px;
    padding: 0 2px;
  }
  .days .button[aria-pressed='true'] {
    border-color: var(--_accent);
    background: var(--_accent);
    color: var(--_on-accent);
  }
  ul,
  .none {
    margin: 0;
    border: 1px solid var(--_border);
    border-radius: var(--_radius);
  }
  .none {
    padding: 14px;
    border-style: dashed;
    text-align: center;
  }
  li {
    display: flex;
    align-items: center;
    gap: 10px;
    padding: 8px 12px;
  }
  li + li {
    border-top: 1px solid var(--_border);
  }
  li span {
    flex: 1;
    overflow-wrap: anywhere;
  }
  li small {
    display: block;
  }
  section > select {
    max-width: 320px;
  }
  li:has(.reason) {
    container-type: inline-size;
  }
  .reason {
    display: grid;
    flex: 1;
    grid-template: 'title choices leave' / minmax(0, 1fr) auto minmax(3.5em, auto);
    align-items: center;
    gap: 4px 16px;
  }
  @container (width < 520px) {
    .reason {
      grid-template: 'title leave' 'choices choices' / minmax(0, 1fr) auto;
    }
  }
  .reason > .link {
    grid-area: leave;
  }
  .reason label,
  .reason div {
    display: flex;
    align-items: center;
    gap: 4px 16px;
  }
  .reason span {
    font-weight: 500;
  }
  .reason span .link {
    margin-inline-end: 12px;
  }
  .reason small {
    font-weight: 400;
  }
  .reason label {
    gap: 6px;
    font-size: 13px;
    white-space: nowrap;
  }
  .reason input {
    margin: 0;
  }
  .reason select {
    width: auto;
  }
  select:disabled {
    color: var(--_muted);
  }
  .reason div {
    grid-area: choices;
    flex-wrap: wrap;
  }
`;
