export interface PricedLine {
  sku: string;
  quantity: number;
  unitPriceCents: number;
}

export interface Price {
  lines: PricedLine[];
  subtotalCents: number;
  discountCents: number;
  totalCents: number;
}
