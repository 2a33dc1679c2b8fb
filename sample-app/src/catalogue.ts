export interface Product {
  slug: string;
  name: string;
  price: number;
  /** Set on a product that is no longer sold. */
  successor?: string;
}

export const PRODUCTS: Product[] = [
  { slug: 'cast-iron-teapot', name: 'Cast iron teapot', price: 48 },
  { slug: 'gooseneck-kettle', name: 'Gooseneck kettle', price: 65 },
  { slug: 'stoneware-mug', name: 'Stoneware mug', price: 14 },
  { slug: 'tin-kettle', name: 'Tin kettle', price: 20, successor: 'gooseneck-kettle' },
];

export class PaymentError extends Error {}
