export { EmailReporter, type EmailReporterOptions } from './alerts/email.js';
export { WebhookReporter, type WebhookReporterOptions } from './alerts/webhook.js';
export { MovedException, MovedPermanentlyException, RemovedException } from './classify/exceptions.js';
export { ErrorResult, MovedResult, NotFoundResult, NotFoundType, StatusResult } from './classify/results.js';
export {
  HandleError,
  type ExceptionContext,
  type ExceptionHandler,
  type HandleErrorOptions,
} from './handle-error/handle-error.decorator.js';
export { DescriptorRepository, type Descriptor, type DescriptorUrl } from './matching/descriptor.js';
export type { SeoErrorsOptions } from './module/options.js';
export { SeoErrorsModule } from './module/seo-errors.module.js';
export { Suggest } from './pages/suggest.decorator.js';
export type { Reporter, SeoEvent } from './report/events.js';
