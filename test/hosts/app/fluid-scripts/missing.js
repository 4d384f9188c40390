/** @import { NotFoundException } from "@nestjs/common" */
throw new NotFoundException();
