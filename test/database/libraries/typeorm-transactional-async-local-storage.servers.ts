import { StorageDriver } from 'typeorm-transactional';
import { libraryContract } from './contract.js';
import { typeormTransactional } from './typeorm-transactional.js';

libraryContract(typeormTransactional(StorageDriver.ASYNC_LOCAL_STORAGE));
