import { z } from 'zod';

const itemSchema = z.object({ sku: z.string().min(1).max(40), quantity: z.int().min(1).max(1000) });

export const basketSchema = z.object({ customerId: z.int().positive(), items: z.array(itemSchema).min(1).max(100) });

/** What a customer wants to buy. */
export type Basket = z.infer<typeof basketSchema>;
