export { PostgresJournal } from './journal.js';
export { PostgresRepository } from './repository.js';
