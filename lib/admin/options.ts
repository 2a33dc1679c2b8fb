import type { CanActivate, ModuleMetadata, Type } from '@nestjs/common';
import { checkShape, is, type Check } from '../support/shape.js';

/** What Nest needs before any provider exists, and so cannot come from a factory. */
export interface MountOptions extends Pick<ModuleMetadata, 'imports'> {
  /** Default `seo-errors`. The app's global prefix goes before it. */
  path?: string;
  guards?: (Type<CanActivate> | CanActivate)[];
}

export interface AdminSettings {
  /** Only `true` lets a request in. It may throw, for instance to ask for a password. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the app names its platform's types
  authorize?: (request: any, response: any) => boolean | undefined | Promise<boolean | undefined>;
  /** The file that holds the dashboard's rules, unless the repository is PostgreSQL. Default `seo-errors.rules.json`. */
  file?: string;
}

export interface SeoErrorsAdminOptions extends MountOptions, AdminSettings {}

export const MOUNT_SHAPE: Record<keyof MountOptions, Check> = {
  path: {
    expected: 'a plain path such as "admin/seo"',
    test: (it) => typeof it === 'string' && /^\/?[\w.~-]+(\/[\w.~-]+)*\/?$/.test(it),
  },
  guards: is.listOf(is.either(is.class, is.having('canActivate'))),
  imports: is.list,
};

export const SETTINGS_SHAPE: Record<keyof AdminSettings, Check> = { authorize: is.function, file: is.text };

export function checkSettings(settings: AdminSettings, { guards }: MountOptions): void {
  checkShape('SeoErrorsAdminModule', settings, SETTINGS_SHAPE);
  if (!settings.authorize && !guards?.length) {
    throw new TypeError(
      'SeoErrorsAdminModule needs "authorize" or "guards": anyone who can open it can redirect your visitors',
    );
  }
}
