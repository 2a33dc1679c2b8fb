import { Controller, Get, NotFoundException, Param } from '@nestjs/common';
import { HandleError, NotFoundResult, NotFoundType, Suggest } from 'nestjs-seo-errors';
import { PaymentError, PRODUCTS } from './catalogue.js';
import { shopPage } from './shop-pages.js';

@Controller('products')
@HandleError({ exceptionType: PaymentError, view: 'payment-failed', status: 402 })
export class ProductsController {
  @Get()
  @Suggest({ title: 'All products' })
  list(): string {
    return shopPage('products', { title: 'All products', products: PRODUCTS.filter(({ successor }) => !successor) });
  }

  @Get(':slug')
  show(@Param('slug') slug: string): string | NotFoundResult {
    const product = PRODUCTS.find((it) => it.slug === slug);
    if (!product) throw new NotFoundException();
    if (product.successor) return new NotFoundResult(NotFoundType.Removed, `/products/${product.successor}`);
    return shopPage('product', { title: product.name, product });
  }

  @Get(':slug/buy')
  buy(): never {
    throw new PaymentError('The card issuer declined the charge');
  }
}
