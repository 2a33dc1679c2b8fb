export { SeoErrorsAdminModule } from './admin.module.js';
export type { SeoErrorsAdminOptions } from './options.js';
